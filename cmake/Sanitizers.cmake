# AddressSanitizer, UBSan, the standard library's own checks, and coverage for libFuzzer.

if(NOT CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    message(FATAL_ERROR "DEEPSPACE_SANITIZE needs -DCMAKE_CXX_COMPILER=clang++")
endif()
# The runtime is preloaded into Python, and has no checks of C++ types.
set(sanitizers -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize=vptr,function)
add_compile_options(${sanitizers} -O1 -gline-tables-only -fno-omit-frame-pointer
                    -fno-sanitize-coverage=stack-depth,indirect-calls -D_GLIBCXX_ASSERTIONS)
