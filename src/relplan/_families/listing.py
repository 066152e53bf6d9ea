"""The one list of families, in the order of the help. Each name here is public, as relplan.NAME."""

# isort: off
from relplan._families.success import SuccessPlan as SuccessPlan, success as success
from relplan._families.rate import RatePlan as RatePlan, rate as rate
from relplan._families.fixed import FixedPlan as FixedPlan, fixed as fixed
from relplan._families.mil105 import Mil105Plan as Mil105Plan, mil105 as mil105
from relplan._families.optimal import OptimalPlan as OptimalPlan, optimal as optimal
from relplan._families.double import DoublePlan as DoublePlan, double as double
from relplan._families.blife import BLifePlan as BLifePlan, blife as blife
from relplan._families.group import GroupPlan as GroupPlan, group as group
from relplan._families.mtbf import MtbfPlan as MtbfPlan, mtbf as mtbf
from relplan._families.sequential import SequentialPlan as SequentialPlan, sequential as sequential
from relplan._families.odds import OddsPlan as OddsPlan, odds as odds
