find_package(Boost REQUIRED)
gyre_part(reduce PUBLIC gyre_model PRIVATE Boost::headers)
