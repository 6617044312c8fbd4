gyre_part(lower PUBLIC gyre_model PRIVATE gyre_ltl)
