# Warnings, optimisation, and the instrumented builds that the tests use.
#
# SPDX-License-Identifier: GPL-2.0-or-later

if(CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
    add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -Wvla)
endif()

if(IFIT_INSTRUMENT STREQUAL "sanitize" OR IFIT_INSTRUMENT STREQUAL "fuzz")
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_compile_options(${sanitizers} $<$<STREQUAL:${IFIT_INSTRUMENT},fuzz>:-fsanitize=fuzzer-no-link>)
    add_link_options(${sanitizers})
elseif(IFIT_INSTRUMENT STREQUAL "coverage")
    add_compile_options(--coverage -O0)
    add_link_options(--coverage)
elseif(IFIT_INSTRUMENT)
    message(FATAL_ERROR "IFIT_INSTRUMENT is '${IFIT_INSTRUMENT}', expected sanitize, coverage or fuzz.")
elseif(NOT CMAKE_BUILD_TYPE STREQUAL "Debug")
    # The per-frame path crosses many small files.
    include(CheckIPOSupported)
    check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION)
    # It also calls libwireshark for every field, and each call through the PLT would cost a jump more.
    if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
        add_compile_options(-fno-plt)
    endif()
    string(REPLACE "-O2" "-O3" CMAKE_C_FLAGS_RELWITHDEBINFO "${CMAKE_C_FLAGS_RELWITHDEBINFO}")
endif()
