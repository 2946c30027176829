"""An equipment list, in CSV or xlsx, as the `components` of a scenario."""

from sim.io.equipment.components import Equipment, names_a_table, read_equipment
from sim.io.equipment.starter import starter_scenario

__all__ = ["Equipment", "names_a_table", "read_equipment", "starter_scenario"]
