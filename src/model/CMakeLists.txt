gyre_part(model PUBLIC gyre_support)
