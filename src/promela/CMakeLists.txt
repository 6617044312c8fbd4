gyre_part(promela PUBLIC gyre_model)
