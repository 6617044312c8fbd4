gyre_part(ratio)
