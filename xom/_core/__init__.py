"""What every part of xom shares: errors, checks, units, times, safe writing, format versions and progress."""

from .blocks import Complex, Floats, Singles, Words, common_chunks
from .checks import (
    about,
    choice,
    flag,
    frozen,
    listed,
    number,
    point,
    positive,
    prefixed,
    refuse_repeats,
    suggestion,
    whole,
)
from .coast import LAND, SEA, Box, Resolution, land, shores, water_at
from .compiled import compiled
from .errors import InputError, WrongTypeError, warn
from .files import check_target, full_disk_explained, whole_or_nothing
from .formats import FORMAT_VERSIONS, stamp, stored_version, version_key
from .inputs import ZARR_MARKERS, input_file, is_scratch, is_store, one_job, scratch
from .lineage import Lineage
from .progress import finish_releasing, progress_bar, progress_steps, without_notices
from .provenance import accessor_repr, assumptions_attr, assumptions_of, provenance
from .times import HOUR, Duration, hours, in_words, parse_date, parse_duration
from .units import (
    GRAVITY,
    Quantity,
    angular_frequency,
    cf_spelling,
    is_blank_unit,
    is_real,
    is_unit,
    quantities,
    quantity,
    rate_unit,
    refuse_other_units,
    response_unit,
    si_unit,
    split_quantity,
    unit_examples,
    unit_factor,
)
