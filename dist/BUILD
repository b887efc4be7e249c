compiler: rustc 1.96.0 (ac68faa20 2026-05-25) (built from a source tarball)
sources: e6ac2943a982cf0d5df18decdddc8e0c5539439636cbddd48a88372a8a74f8d9
wasm: 3493891669279abec603b0649ac81176957d6c83aa76ca072e88569a049e0c57
