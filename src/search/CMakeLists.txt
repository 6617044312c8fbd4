set(Boost_USE_STATIC_LIBS ON)
find_package(Boost REQUIRED COMPONENTS serialization)
find_package(cereal REQUIRED)
gyre_part(search PUBLIC gyre_cluster gyre_store gyre_trail PRIVATE gyre_ratio Boost::serialization cereal::cereal)
