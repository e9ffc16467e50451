"""Writes the numpy and SciPy files of this folder: python write.py"""

import json
from pathlib import Path

import numpy as np
from scipy.io import savemat
from scipy.sparse import csc_matrix

plant = {
    "A": np.array([[0, 1, 0], [0, 0, 1], [-1.5, -2e-5, -3000]]),
    "B1": np.array([[0, 0.25], [0, 0], [1, 0]], dtype=np.float32),
    "B2": np.array([0, 0, 3]),
    "C1": np.array([[1, 0, 0], [0, 0, 7]], dtype=np.int32),
    "C2": np.array([0.0, 4.0, 0.0]),
    "D12": np.array([[0.0], [6.0]]),
    "D21": np.array([[0, 0.5]]),
    "D22": np.array(0),
    "Ts": np.array(0.01),
}
savemat("scipy.mat", plant | {"note": "made with SciPy"})
savemat("scipy_compressed.mat", plant, do_compression=True)
savemat("scipy_sparse.mat", plant | {"D12": csc_matrix(plant["D12"])})
savemat("scipy_huge.mat", plant | {"D11": np.zeros((3000, 3000), dtype=np.uint8)}, do_compression=True)
Path("python.json").write_text(json.dumps({name: m.tolist() for name, m in plant.items()}, indent=1))
with np.printoptions(linewidth=30):
    Path("numpy_printed.txt").write_text("".join(f"{name} =\n {m}\n" for name, m in plant.items()))
    Path("numpy_repr.txt").write_text("".join(f"{name} = {m!r}\n" for name, m in plant.items()))
