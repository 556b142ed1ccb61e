"""Checks and runs each graph that a JSON file lists, on its inputs, and prints the outputs."""

import json
import sys
from pathlib import Path

import numpy as np
import onnx
import onnxruntime

answers = []
for job in json.loads(Path(sys.argv[1]).read_text(encoding="utf-8")):
    onnx.checker.check_model(job["path"], full_check=True)
    session = onnxruntime.InferenceSession(job["path"])
    inputs = {
        port.name: np.array(job["inputs"][port.name], dtype=object if port.type == "tensor(string)" else float)
        for port in session.get_inputs()
    }
    outputs = zip(session.get_outputs(), session.run(None, inputs))
    answers.append({port.name: values.tolist() for port, values in outputs})
json.dump(answers, sys.stdout)
