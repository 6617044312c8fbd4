gyre_part(cimp PUBLIC gyre_model PRIVATE gyre_syntax)
