#!/usr/bin/env bash
# Run the tests on Windows' Python under Wine: run.sh FOLDER "REQUIREMENTS" [PYTEST ARGUMENTS]
set -euo pipefail
cd "$(dirname "$0")/../.."
folder=$(realpath "$1")
read -ra requirements <<<"$2"
shift 2

for tool in wine clang x86_64-w64-mingw32-gcc micromamba; do
    if ! command -v "$tool" >/dev/null; then
        echo "$tool is missing. This needs micromamba, and Debian's wine, wine64, clang and gcc-mingw-w64-x86-64." >&2
        exit 1
    fi
done

export WINEPREFIX=$folder/wine WINEDEBUG=-all
# Microsoft's C library comes with this Python, and Wine's own lacks parts. A crash opens no debugger.
export WINEDLLOVERRIDES="ucrtbase=n,b;winedbg.exe=d"
unset CI CHROMIUM  # so that the tests that need a browser or a compiler are skipped

if [ ! -e "$folder/ready" ]; then
    create=(micromamba create --quiet --yes --override-channels --channel conda-forge)
    # Later versions of Python ask Windows about itself in a way that Wine 8 cannot answer.
    "${create[@]}" --prefix "$folder/python" --platform win-64 python=3.11
    rm -rf "$folder/python/lib"  # pip, laid out for Linux. Windows cannot tell this name from Lib
    # Unlike pip, uv can choose the requirements of another system than its own.
    "${create[@]}" --prefix "$folder/tools" uv
    x86_64-w64-mingw32-gcc -shared tests/windows/bcryptprimitives.c -o "$folder/python/bcryptprimitives.dll"
    wine winecfg -v win10
    touch "$folder/ready"
fi

packages=$folder/python/Lib/site-packages
"$folder/tools/bin/uv" pip install --quiet --python-platform windows --python-version 3.11 \
    --target "$packages" --requirements setup.cfg --extra all \
    "${requirements[@]}" flowutils ipykernel jedi nbclient playwright polars pytest
echo "Z:$PWD" >"$packages/skeletongraph.pth"  # Wine's drive Z is the root of this machine

# Clang, as in a real build for Windows, but with MinGW's headers and linker.
read -ra flags <<<"$(sed -n 's/^FLAGS = //p' setup.py | tr -d '[]",')"
libgcc=$(dirname "$(x86_64-w64-mingw32-gcc -print-libgcc-file-name)")
clang --target=x86_64-w64-mingw32 "${flags[@]}" -Wall -Werror -I "$folder/python/include" \
    -DPy_LIMITED_API=0x030A0000 -shared -static-libgcc -L "$libgcc" \
    skeletongraph/kernel/*.c "$folder/python/libs/python3.lib" -o skeletongraph/kernel/_loops.pyd

# Python under Wine cannot start with a file as its input or output, so it gets pipes.
python() { true | wine "$folder/python/python.exe" "$@" 2>&1 | cat; }
# The tests compare the kernel with NumPy, but would skip that if it did not load.
python -m skeletongraph --version | grep "compiled kernel"
python -m pytest -m "not compilers and not notebooks" "$@"
