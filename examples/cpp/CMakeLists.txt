cmake_minimum_required(VERSION 3.16)
project(pulses CXX)

find_package(rlematch 0.1 REQUIRED)

add_executable(pulses pulses.cpp)
target_compile_features(pulses PRIVATE cxx_std_17)
target_link_libraries(pulses PRIVATE rlematch::rlematch)
