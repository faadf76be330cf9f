cmake_minimum_required(VERSION 3.16)
project(sparsched-cpp C CXX)

find_package(sparsched 0.4 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)

enable_testing()
foreach(kind sparsched static)
  add_executable(test-${kind} test.cpp)
  set_target_properties(test-${kind} PROPERTIES CXX_STANDARD 17 CXX_EXTENSIONS OFF)
  target_compile_options(test-${kind} PRIVATE -Wall -Wextra -Wconversion -Werror)
  target_link_libraries(test-${kind} PRIVATE sparsched::${kind} Eigen3::Eigen)
  add_test(NAME ${kind} COMMAND test-${kind})
endforeach()

target_compile_definitions(test-static PRIVATE EIGEN_DEFAULT_TO_ROW_MAJOR)
