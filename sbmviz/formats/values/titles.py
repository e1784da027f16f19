"""What the titles of columns imply, in any letter case and punctuation."""

import re
from collections.abc import Callable, Sequence
from itertools import product


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SOURCES = _words("source src from origin sender")
_TARGETS = _words("target tgt trg dst dest destination to receiver recipient recipients addressee sink")
_OTHER_PAIRS = _words(
    """ego/alter tail/head parent/child citing/cited follower/followee follower/followed caller/callee prey/predator
    resource/consumer bait/prey pre/post regulator/target tf/target exporter/importer donor/recipient reporter/partner
    subject/object start/end winner/loser home/away infector/infectee seller/buyer payer/payee writer/addressee
    quelle/ziel von/nach origen/destino origem/destino source/cible"""
)
_PAIRS = [*product(_SOURCES, _TARGETS), *(pair.split("/") for pair in _OTHER_PAIRS)]
_WEAK_PAIRS = [("u", "v"), ("i", "j"), ("row", "col"), ("row", "column"), ("left", "right"), ("first", "second")]
_NUMBERED = [("1", "2"), ("a", "b"), ("x", "y"), ("0", "1"), ("one", "two")]
_WEIGHTS = _words(
    """weight weights w wt value values val count counts n freq frequency strength score edge link tie interaction
    interactions visits connected multiplicity gewicht peso poids"""
)
_INDEXES = _words("id index idx key row no nr number unnamed rowid")
_TIMES = _words("time t timestamp date datetime year period month day week hour ts wave quarter semester py")
_KINDS = _words("type kind layer relation sign category")
_DESCRIPTIONS = _TIMES | _KINDS | _words("label colour color lat lon latitude longitude")
_CODES = _words("id ids idx index key code uid suid uuid zip")
_MEASURES = _words(
    """times rating amount duration distance length cost capacity flow similarity correlation share value volume
    seconds minutes hours calls messages emails trips passengers flights papers visits occurrences cooccurrences
    contacts interactions mentions retweets transactions synapses intensity trust closeness affinity confidence
    probability abundance quantity count counts freq frequency strength total sum num"""
)
# Numbers under these belong to one end, compare the two ends, or stand for something.
_NO_MEASURES = _SOURCES.union(_TARGETS, _CODES, _TIMES) | _words(
    "home away ego alter diff difference delta gap lag age onset rank p pval pvalue product commodity item"
)
_LAYERS = _words("layer relation relationship type kind interaction category channel network")
_ACTORS = _words("user customer pupil person actor author student member director reviewer voter patient buyer")
_THINGS = _words("item movie film product event meeting paper book course club company group board song artist page")
_NOUNS = _ACTORS.union(_THINGS) | _words(
    """node vertex name id friend gene protein species plant pollinator bee host parasite city country team word
    character hero comic employee manager neighbour neighbor partner drug disease site source target from to"""
)
# Things of different sorts never share their ids.
_SORTS = [
    _ACTORS,
    _THINGS | _words("business doc document article text recipe plant host drug compound"),
    _words("order basket site plot sample"),
    _words("word term token keyword tag topic genre ingredient skill pollinator bee parasite gene protein disease"),
]
_TRAITS = _words(
    """sex gender age label race ethnicity ethnic religion nationality grade gpa class classroom cluster community
    faction party department dept office status seniority tenure occupation role education income height birth born
    lat lon latitude longitude population degree color colour"""
)
_RELATIVES = _words(
    """friend nom nominee nomination alter choice pick peer buddy contact partner neighbour neighbor colleague advice
    adviser advisor mentor manager boss supervisor parent father mother sire dam child spouse cited citing reference
    ref reply replied mention retweet follower followee following opponent counterparty other next previous prev
    related similar infector coauthor target source bestfriend"""
)
_MARGINS = _words(
    """abundance abundances abund abundancia abondance effort total totals sum mean average avg degree frequency freq
    count counts biomass density richness cover size mass hours minutes duration area"""
)
_LISTS = _words(
    """author authors au af coauthors inventors recipient recipients to cc members participants attendees people cast
    actors characters friends neighbours neighbors contacts targets keywords tags hashtags mentions ingredients"""
)
# What Scopus and the Web of Science write for a paper without an author.
NO_AUTHOR = ("[No author name available]", "[Anonymous]")
UNTITLED = ("left", "right")
NODE_KEYS = _words("id name node vertex index label key")


def words(title: str) -> list[str]:
    """The words of a title: "FromNodeId" and "from_node_id" give the same three."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).lower())


def _has(known: frozenset[str]) -> Callable[[str], bool]:
    return lambda title: not known.isdisjoint(words(title))


def _is(pattern: str) -> Callable[[str], bool]:
    return lambda title: re.fullmatch(pattern, " ".join(words(title))) is not None


# A description is a time or a kind: neither an end of an edge nor its weight.
is_time, is_description, is_list = map(_has, (_TIMES, _DESCRIPTIONS, _LISTS))
is_measure, is_no_measure = _has(_MEASURES), _has(_NO_MEASURES)
is_sign = _has(_words("sign signs polarity valence sentiment"))
is_layer = _is(rf"((edge|link|tie|{'|'.join(_LAYERS)}) )?({'|'.join(_LAYERS)})( id| name| of \w+)?")
is_author, is_name = _is("authors?|au|af"), _is("ti|(article )?title|name")
is_total = _is("totals?|sum|(grand|row|column) total")
is_row_key = _is("(edge |link |row |shared )?(id|index|suid|uuid|name)|unnamed 0")
# The title that is made up for a column without one.
is_untitled = re.compile(r"column \d+").fullmatch


def endpoint_pairs(titles: Sequence[str], *, weak: bool = True) -> list[tuple[int, int]]:
    """Positions of titles that differ as a source's and a target's do, the likeliest first."""
    split = [tuple(words(title)) for title in titles[:200]]
    where = {parts: position for position, parts in reversed(list(enumerate(split)))}
    found = []
    for position, parts in enumerate(split):
        for at, word in enumerate(parts):
            rest = parts[:at] + parts[at + 1 :]
            if _WEIGHTS.union(_DESCRIPTIONS - {"label"}).intersection(rest) - {"n"}:
                continue
            # A third of the series, as in "site1", "site2" and "site3", makes them the columns of a matrix.
            thirds = "23" if (*parts[:at], "0", *parts[at + 1 :]) in where else "3c"
            numbered = weak and rest and not any((*parts[:at], third, *parts[at + 1 :]) in where for third in thirds)
            for first, second in _PAIRS + (_WEAK_PAIRS if weak else []) + (_NUMBERED if numbered else []):
                other = where.get((*parts[:at], second, *parts[at + 1 :])) if word == first else None
                if other is not None:
                    plainest = parts == ("source",) and second == "target"
                    found.append((not plainest, min(position, other), position, other))
    return [(source, target) for *_, source, target in sorted(found)]


def are_plain_ends(source: str, target: str) -> bool:
    """Whether two titles can mean nothing but the ends of an edge. "From" and "to" may be years."""
    return source.lower() in _SOURCES - {"from"} and target.lower() in _TARGETS


def are_usual(header: Sequence[str]) -> bool:
    """Whether a row is made of words that titles often are."""
    known = [title for title in header if is_noun(title) or is_list(title) or is_trait(title) or is_description(title)]
    return bool(known[1:] or any(map(is_weight, header[2:])) or endpoint_pairs(header) or are_one_series(header[-3:]))


def shared_title(first: str, second: str, but: str = "") -> str:
    """The words that two titles have in common: "class" for "class1" and "class_2"."""
    shared = [word for word in words(first) if word in words(second) and not word.isdecimal()]
    return " ".join([word for word in shared if word not in words(but)] or shared)


def is_weight(title: str) -> bool:
    parts = words(title)
    return "weight" in parts or " ".join(parts) in _WEIGHTS | {"combined score", "edge value", "edge count"}


def is_index(title: str) -> bool:
    parts = [word for word in words(title) if word not in ("edge", "link", "interaction", "record", "0")]
    return not words(title) or (len(parts) == 1 and parts[0] in _INDEXES)


def is_code(title: str) -> bool:
    """Whether a title is that of numbers which stand for things, and measure nothing."""
    return is_index(title) or bool(_CODES.intersection(words(title)))


def is_noun(title: str) -> bool:
    parts = words(title)
    return bool(parts) and all(word.removesuffix("s") in _NOUNS or word in _NOUNS for word in parts)


def are_unlike(first: str, second: str) -> bool:
    """Whether two titles have no word in common that could name a thing."""
    one, other = _things(first), _things(second)
    return bool(one and other) and one.isdisjoint(other) and (first, second) != UNTITLED


def are_two_kinds(first: str, second: str) -> bool:
    """Whether two titles are like "user_id" and "movie_id", and name things of different sorts."""
    one, other = ({at for at, sort in enumerate(_SORTS) if _things(title) <= sort} for title in (first, second))
    return are_unlike(first, second) and bool(one and other) and one.isdisjoint(other)


def _things(title: str) -> set[str]:
    parts = set(words(title)) - _CODES - _INDEXES - {"name", "species", "title", "column"}
    return {re.sub(r"(?<=\w{3})(id|(?<!s)s)$", "", word) for word in parts if len(word) > 2}


def stem(title: str) -> str:
    """A title without its number: "friend" for "friend_2" and for "2nd friend"."""
    numbering = r"\d+|st|nd|rd|th|first|second|third|fourth|fifth"
    return " ".join(word for word in words(title) if not re.fullmatch(numbering, word))


def are_one_series(header: Sequence[str]) -> bool:
    """Whether someone numbered the titles, as in "q1", "q2". R's "V1" and the like say nothing."""
    stems = set(map(stem, header)) if len(header) > 2 else set()
    return len(stems) == 1 and stems.isdisjoint(("", "v", "x", "c", "var", "col", "column", "unnamed", "field"))


def is_relative(title: str) -> bool:
    """Whether a title, like "friend" or "manager_id", points to another node of the same kind."""
    return any(re.sub(r"s?(id)?$", "", word) in _RELATIVES or word in _RELATIVES for word in words(title))


def is_trait(title: str) -> bool:
    """Whether a title is one that tables of nodes have, such as "sex" or "age"."""
    return bool(_TRAITS.intersection(words(title))) and not is_relative(title)


def is_node_key(title: str) -> bool:
    parts = {word.removesuffix("s") for word in words(title)}
    return bool(parts & (NODE_KEYS | {"respondent"})) and parts.isdisjoint(("edge", "link", "interaction", "record"))


def is_margin(title: str) -> bool:
    """Whether the label of a row or a column is that of a quantity, such as "Abundance" or "No. of flowers"."""
    return _has(_MARGINS)(title) or _is(r"n|(no|number|n) .+")(title)
