find_package(nlohmann_json REQUIRED)

gyre_part(report PRIVATE gyre_support nlohmann_json::nlohmann_json)
