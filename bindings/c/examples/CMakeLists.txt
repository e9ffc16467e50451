cmake_minimum_required(VERSION 3.13)
project(depot C)

find_package(nonsmooth 0.1 REQUIRED)

add_executable(depot depot.c)
target_link_libraries(depot nonsmooth::nonsmooth m)

add_executable(depot_static depot.c)
target_link_libraries(depot_static nonsmooth::static)
