"""What xom's other packages may use of `study`. Not for users: it can change in any release."""

from ._campaign import read_campaign
from ._criteria import read_criterion
from ._decisions import read_vary
from ._sections import Section, parse_toml, read_toml
from ._study import hindcast_for, varied_in
