#!/bin/bash
# Installs the library, and builds C and C++ programs against it outside the checkout.
source tests/consumers/common.sh

cp tests/consumers/{*.c,*.cpp,*.rs,CMakeLists.txt} "$work"
cp c-examples/loopback.c "$work"
cd "$work"
cc=("${compile[@]}" -Wpedantic)
cxx=("${CXX:-c++}" -std=c++17 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wold-style-cast -Werror)

detects() {
  quietly "$@"
  grep -q 'detected preamble' log || fail "$* detected nothing"
}

# Prints the name under which a program needs the shared library, if it does.
needed() {
  readelf -d "$1" | sed -n 's/.*NEEDED.*\[\(libnrprach.*\)\]/\1/p'
}

check_exports() {
  local lib=$1 include=$2
  "${cc[@]}" -E -P "$include/nrprach.h" | grep -oE 'nrprach_[a-z0-9_]+\(' | tr -d '(' | sort > declared
  nm -D --defined-only "$lib/libnrprach.so" | awk '{ print $3 }' | sort | diff declared - ||
    fail "the shared library's exports are not the header's functions"
  nm -g --defined-only "$lib/libnrprach.a" | awk 'NF == 3 { print $3 }' | sort | diff declared - ||
    fail "the archive's global symbols are not the header's functions"
  "${cc[@]}" -fsyntax-only -xc "$include/nrprach.h"
  "${cxx[@]}" -fsyntax-only -xc++ "$include/nrprach.h" "$include/nrprach.hpp"
}

check_pkg_config() {
  local lib=$1 flags
  export PKG_CONFIG_LIBDIR=$lib/pkgconfig
  read -ra flags <<< "$(pkg-config --cflags --libs nrprach)"
  "${cc[@]}" loopback.c "${flags[@]}" -lm -o shared
  [ "$(needed shared)" = libnrprach.so.0 ] || fail "the SONAME is '$(needed shared)'"
  LD_LIBRARY_PATH=$lib detects ./shared
  grep -q "^nrprach $(pkg-config --modversion nrprach)," log || fail "nrprach.pc has another version"

  read -ra flags <<< "$(pkg-config --static --cflags --libs nrprach)"
  "${cc[@]}" -static loopback.c "${flags[@]}" -o static
  detects ./static
}

check_cmake() {
  local prefix=$1
  rm -rf build
  quietly cmake -S . -B build -DCMAKE_PREFIX_PATH="$prefix"
  grep -q "^nrprach_DIR:PATH=$prefix/" build/CMakeCache.txt || fail "CMake found another nrprach"
  quietly cmake --build build
  detects build/shared
  detects build/static
  [ -z "$(needed build/static)" ] || fail "nrprach::static needs the shared library"
}

echo "consumers: a staged installation"
layout=(DESTDIR="$work/stage" PREFIX=/opt/ran LIBDIR="/opt/ran/lib/$("${cc[@]}" -dumpmachine)")
quietly make -C "$root" install "${layout[@]}"
prefix=$work/stage/opt/ran lib=$work/stage${layout[2]#LIBDIR=}
check_exports "$lib" "$prefix/include"
check_pkg_config "$lib"
check_cmake "$prefix"

echo "consumers: dlopen"
"${cc[@]}" -I"$prefix/include" dlopen.c -ldl -o dlopen
quietly ./dlopen "$lib/libnrprach.so.0"

echo "consumers: the C++ owners, without exceptions and under the leak checker"
"${cxx[@]}" -fno-exceptions -fno-rtti -fsanitize=address,undefined -fno-sanitize-recover=all \
  -I"$prefix/include" owners.cpp -L"$lib" -lnrprach -o owners
LD_LIBRARY_PATH=$lib detects ./owners

echo "consumers: beside another Rust library"
quietly rustc --edition 2024 -O --crate-type staticlib other.rs
for archives in "$lib/libnrprach.a libother.a" "libother.a $lib/libnrprach.a"; do
  # shellcheck disable=SC2086 # Two words.
  "${cc[@]}" -I"$prefix/include" two_rust_libraries.c $archives -lpthread -lm -ldl -o both
  quietly ./both
done

echo "consumers: uninstall"
touch "$lib/pkgconfig/other.pc"
quietly make -C "$root" uninstall "${layout[@]}"
left=$(find stage ! -type d -o -name '*nrprach*')
[ "$left" = "${lib#"$work/"}/pkgconfig/other.pc" ] || fail "after uninstall, there is '$left'"

echo "consumers: the tarball, moved"
quietly make -C "$root" --no-print-directory dist
tarball=$(cd "$root" && realpath "$(tail -n 1 "$work/log")")
mkdir moved
tar -xzf "$tarball" -C moved --strip-components=1
if grep -rIl -e "$root" -e /usr/local moved/lib; then fail "the tarball names a fixed path"; fi
grep -A 4 '^==== pulp ' moved/share/doc/nrprach/NOTICES | grep -q Copyright || fail "the tarball lacks pulp's licence"
cp moved/share/doc/nrprach/c-examples/loopback.c .
check_pkg_config "$work/moved/lib"
check_cmake "$work/moved"
