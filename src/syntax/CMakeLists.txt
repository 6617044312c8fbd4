gyre_part(syntax PUBLIC gyre_model gyre_support)
