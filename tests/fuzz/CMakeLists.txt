# libFuzzer targets, which tools/fuzz builds and runs.
#
# SPDX-License-Identifier: GPL-2.0-or-later

add_executable(fuzz-labels labels.c)
add_executable(fuzz-packets packets.c lsp_messages.c mutator.c stand_in.c wrappers.c)
foreach(target fuzz-labels fuzz-packets)
    target_link_libraries(${target} PRIVATE ifit_objects)
    target_link_options(${target} PRIVATE -fsanitize=fuzzer)
endforeach()
target_link_options(fuzz-packets PRIVATE
    LINKER:--wrap=stock_fields_locate,--wrap=locations_recall
    LINKER:--wrap=register_init_routine,--wrap=register_cleanup_routine)
