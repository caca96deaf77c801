# The firmware example for a micro:bit, once compiled and once interpreted.

cmake_minimum_required(VERSION 3.21)
project(shout C)

find_program(BLOCADE_EXECUTABLE blocade NO_CMAKE_FIND_ROOT_PATH REQUIRED)
execute_process(COMMAND "${BLOCADE_EXECUTABLE}" cmake -o "${PROJECT_BINARY_DIR}/Blocade.cmake"
                COMMAND_ERROR_IS_FATAL ANY)
include("${PROJECT_BINARY_DIR}/Blocade.cmake")

set(firmware "${PROJECT_SOURCE_DIR}/../firmware")
add_library(board INTERFACE)
target_sources(board INTERFACE "${firmware}/boards/cortex-m.c" "${firmware}/boards/microbit.c")
target_include_directories(board INTERFACE "${firmware}")
target_compile_definitions(board INTERFACE ARENA_BYTES=4096 IO_MODE=BLOCADE_BYTES)
target_link_options(board INTERFACE -nostdlib "-L${firmware}" "-T${firmware}/boards/microbit.ld")
target_link_libraries(board INTERFACE gcc)
link_libraries(board)

add_executable(compiled "${firmware}/main.c")
blocade_add_program(compiled "${firmware}/shout.lam" NAME program)

add_executable(interpreted "${firmware}/interpreted.c")
blocade_add_program(interpreted "${firmware}/shout.lam" ARRAY NAME program FLAGS -O2)
