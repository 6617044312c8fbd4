gyre_part(ltl PUBLIC gyre_support)
