"""Rewrites a PP-OCR model to do its large matrix products in 8-bit integers.

Most of its time goes to blocks of a 1 x 1 convolution, a GELU and another 1 x 1 convolution, and to
the output layer. With channels last these are all matrix products, which onnxruntime can do in
integers, scaling each input by its own range.
"""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from onnx import NodeProto
from onnx.helper import make_node

from glyphline import Array
from glyphline_plugins.ppocr.graph import RUNTIME, Graph

_BLOCK = "Conv", "Add", "Div", "Erf", "Add", "Mul", "Mul", "Conv", "Add"
_OUTPUT_LAYER = "MatMul", "Add", "Softmax"

# Runs an encoded model once on a picture, and gives its outputs.
Run = Callable[[bytes, Array], list[Array]]


@dataclass(frozen=True)
class _Product:
    source: str
    bias: str
    weights: Array
    rounded: Array
    scales: Array


def quantised(model: bytes, run: Run, specimen: Array) -> bytes:
    """Give a model whose blocks have 8-bit weights.

    Most of the harm of rounding is a constant shift, since the inputs' means are far from zero. So
    the means are measured on a drawn `specimen`, and the shift is taken off each bias (Nagel et
    al., "Data-free quantization through weight equalization and bias correction", 2019).
    """
    graph = Graph(model)
    products = _rewrite(graph)
    sources = run(graph.encode([product.source for product in products]), specimen)
    for product, source in zip(products, sources, strict=True):
        mean = source.reshape(-1, source.shape[-1]).mean(axis=0)
        shift = np.einsum("i,ij", mean, product.rounded) * product.scales - mean @ product.weights
        graph[product.bias] = graph[product.bias] - shift
    return graph.encode()


def _rewrite(graph: Graph) -> list[_Product]:
    products = []

    def multiply(source: str, layer: NodeProto, add: NodeProto, output: str) -> NodeProto:
        weights = graph[layer.input[1]]
        weights = weights[:, :, 0, 0].T if layer.op_type == "Conv" else weights
        scales = np.maximum(np.abs(weights).max(axis=0), 1e-12) / 127
        rounded = np.rint(weights / scales).astype(np.int8)
        names = [f"{output}.{part}" for part in ("weights", "scales", "bias")]
        graph[names[0]], graph[names[1]] = rounded, scales
        graph[names[2]] = graph[add.input[1]].ravel()
        products.append(_Product(source, names[2], weights, rounded, scales))
        return make_node(
            "DynamicQuantizeMatMul", [source, *names[:2], "", names[2]], [output], domain=RUNTIME
        )

    nodes = graph.nodes
    for start in reversed(range(len(nodes))):
        block = nodes[start : start + len(_BLOCK)]
        operators = tuple(node.op_type for node in block)
        if operators == _BLOCK:
            last, wide, active, narrow = (node.output[0] for node in block[:4])
            twins = [
                make_node("Transpose", block[0].input[:1], [last], perm=[0, 2, 3, 1]),
                multiply(last, block[0], block[1], wide),
                make_node("Gelu", [wide], [active], domain=RUNTIME),
                multiply(active, block[7], block[8], narrow),
            ]
            # With the shortcut inside them, both transpositions merge into their neighbours.
            after = nodes[start + len(_BLOCK)]
            if after.op_type == "Add" and block[0].input[0] in after.input:
                twins.append(make_node("Add", [last, narrow], block[8].output))
                block.append(after)
            back = make_node("Transpose", twins[-1].output, block[-1].output, perm=[0, 3, 1, 2])
            nodes[start : start + len(block)] = *twins, back
        elif operators[:3] == _OUTPUT_LAYER:
            layer, add = block[:2]
            nodes[start : start + 2] = [multiply(layer.input[0], layer, add, add.output[0])]
    return products


def drawn_line() -> Array:
    """Give a specimen for the recogniser."""
    line = np.full((48, 320), 190, np.uint8)
    cv2.putText(line, "Bright 27 OAKS, 4 men", (4, 36), cv2.FONT_HERSHEY_SIMPLEX, 1.1, 60, 2)
    line[:, 220:] = 255 - line[:, 220:]
    return cv2.GaussianBlur(line, (0, 0), 1)
