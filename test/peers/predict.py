"""Prints what NeMoS predicts from each model in a folder."""

import json
import sys
from pathlib import Path

import jax
import nemos as nmo
import numpy as np

if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    folder = Path(sys.argv[1])
    X = np.load(folder / "X.npy")
    inputs = {"named": {"a": X**2, "b": X}}
    rates = {path.stem: nmo.load_model(path).predict(inputs.get(path.stem, X)) for path in folder.glob("*.npz")}
    print(json.dumps({name: np.asarray(values).tolist() for name, values in rates.items()}))
