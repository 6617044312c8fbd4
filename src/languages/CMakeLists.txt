gyre_part(languages PUBLIC gyre_model PRIVATE gyre_promela gyre_dve gyre_cimp)
