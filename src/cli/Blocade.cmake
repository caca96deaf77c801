# Adds lambda calculus programs to C and C++ targets. Written by `blocade cmake`. MIT licence.
#
#   blocade_add_program(<target> <file> [CODE | ARRAY] [NAME <name>] [FLAGS <flag>...])
#
# The target's sources can then include <name>.h. It is written again when the file, a file that it
# imports, the flags or blocade itself change.
#
# CODE    Compiles the program to C, as `-t c-code` does. This is the default.
# ARRAY   Stores it as an array, as `-t c` does, and adds blocade.h, which runs it.
# NAME    Names the header, and what it declares. The default is the file's stem.
# FLAGS   Go to blocade, as in FLAGS -O2 --io bits.
#
# BLOCADE_EXECUTABLE says where blocade is, if that is not on the PATH.

if(CMAKE_VERSION VERSION_LESS 3.21)
  message(FATAL_ERROR "Blocade.cmake needs CMake 3.21, which reads dependency files everywhere")
endif()
cmake_policy(VERSION 3.21...3.31)

# It runs on the host, so a toolchain's root must not hide it.
find_program(BLOCADE_EXECUTABLE blocade NO_CMAKE_FIND_ROOT_PATH REQUIRED)

function(blocade_add_program target file)
  cmake_parse_arguments(PARSE_ARGV 2 arg "CODE;ARRAY" "NAME" "FLAGS")
  if(DEFINED arg_UNPARSED_ARGUMENTS OR "NAME" IN_LIST arg_KEYWORDS_MISSING_VALUES
     OR (arg_CODE AND arg_ARRAY))
    message(FATAL_ERROR
      "expected blocade_add_program(<target> <file> [CODE | ARRAY] [NAME <name>] [FLAGS <flag>...])")
  endif()
  if(NOT TARGET "${target}")
    message(FATAL_ERROR "blocade_add_program: there is no target ${target}")
  endif()
  cmake_path(ABSOLUTE_PATH file NORMALIZE)
  if(DEFINED arg_NAME)
    list(APPEND arg_FLAGS "--name=${arg_NAME}")
  else()
    cmake_path(GET file STEM LAST_ONLY arg_NAME)
  endif()

  get_target_property(folder "${target}" BINARY_DIR)
  set(folder "${folder}/${target}.blocade")
  set(header "${folder}/${arg_NAME}.h")
  get_property(headers TARGET "${target}" PROPERTY BLOCADE_HEADERS)
  if(header IN_LIST headers OR arg_NAME STREQUAL "blocade")
    message(FATAL_ERROR "blocade_add_program: ${arg_NAME}.h is taken in ${target}: pass a NAME")
  endif()

  set(back_end c-code)
  if(arg_ARRAY)
    set(back_end c)
    if(NOT "${folder}/blocade.h" IN_LIST headers)
      _blocade_generate("${target}" "${folder}/blocade.h" runtime)
    endif()
  endif()
  _blocade_generate("${target}" "${header}" "${file}" -t ${back_end} ${arg_FLAGS}
    --depfile "${header}.d" DEPFILE "${header}.d" DEPENDS "${file}")
  target_include_directories("${target}" PRIVATE "${folder}")
endfunction()

# Runs `blocade <first> -o <header> ...` ahead of a target. The rule is made in the top directory,
# since CMake 3.25 writes a broken Makefile for a DEPFILE in a subdirectory whose name has a space.
function(_blocade_generate target header first)
  cmake_path(GET header PARENT_PATH folder)
  cmake_path(GET header FILENAME name)
  string(MD5 hash "${name}")
  string(SUBSTRING "${hash}" 0 8 hash)
  set(rule "${target}_blocade_${hash}")
  set_property(GLOBAL PROPERTY "${rule}" "${header}" COMMENT "Generating ${name} with blocade"
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${folder}"
    COMMAND "${BLOCADE_EXECUTABLE}" "${first}" -o "${header}" ${ARGN}
    DEPENDS "${BLOCADE_EXECUTABLE}")
  set_property(TARGET "${target}" APPEND PROPERTY BLOCADE_HEADERS "${header}")
  add_dependencies("${target}" "${rule}")
  cmake_language(EVAL CODE
    "cmake_language(DEFER DIRECTORY \"\${CMAKE_SOURCE_DIR}\" CALL _blocade_add_rule ${rule})")
endfunction()

function(_blocade_add_rule rule)
  get_property(arguments GLOBAL PROPERTY "${rule}")
  list(GET arguments 0 header)
  add_custom_command(OUTPUT ${arguments} VERBATIM)
  add_custom_target("${rule}" DEPENDS "${header}")
endfunction()
