from . import datasets as datasets
from . import experiments as experiments
from . import export as export
from . import generators as generators
from .dynamic.fitting import fit_dynamic as fit_dynamic
from .dynamic.result import Dynamic as Dynamic
from .formats.sources import read_network as read_network
from .inference.chain import Chain as Chain
from .inference.entropy import entropy as entropy
from .inference.fitting import fit as fit
from .inference.permutation import significance as significance
from .inference.result import Fit as Fit
from .inference.trace import Trace as Trace
from .network import Network as Network
from .overlapping.fitting import fit_overlapping as fit_overlapping
from .overlapping.result import Overlap as Overlap
from .posterior.modes import Mode as Mode
from .posterior.posterior import Posterior as Posterior
from .posterior.sampling import sample as sample
from .results.base import Result as Result
from .results.loading import load as load
from .views.app import explore as explore

__version__: str
