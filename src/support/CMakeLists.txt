gyre_part(support)
