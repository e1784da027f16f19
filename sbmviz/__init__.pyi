from . import datasets as datasets
from . import experiments as experiments
from . import export as export
from . import generators as generators
from .formats.sources import read_network as read_network
from .inference.chain import Chain as Chain
from .inference.fitting import fit as fit
from .inference.models import entropy as entropy
from .inference.permutation import significance as significance
from .inference.result import Fit as Fit
from .inference.trace import Trace as Trace
from .network import Network as Network
from .posterior import Mode as Mode
from .posterior import Posterior as Posterior
from .posterior import sample as sample
from .saved import load as load
from .several.dynamic import Dynamic as Dynamic
from .several.dynamic_fitting import fit_dynamic as fit_dynamic
from .several.overlap import Overlap as Overlap
from .several.overlap_fitting import fit_overlapping as fit_overlapping
from .views.app import explore as explore

__version__: str
