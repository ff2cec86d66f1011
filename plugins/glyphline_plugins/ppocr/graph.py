"""An ONNX model as nodes and constants that can be edited. The numbers are onnx.proto's fields."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from glyphline import Array
from glyphline_plugins.ppocr.protobuf import Message, decode, encode

RUNTIME = "com.microsoft"  # the domain of onnxruntime's own operators
_TYPES = {"float32": 1, "uint8": 2, "int8": 3}


@dataclass(frozen=True)
class Node:
    """One operator. Its attributes stay as they were encoded."""

    operator: str
    inputs: Sequence[str]
    output: str
    attributes: Sequence[Any] = ()
    domain: str = ""


def integer(name: str, value: int) -> Message:
    """Make an attribute of one integer."""
    return {1: [name], 3: [value], 20: [2]}


def integers(name: str, *values: int) -> Message:
    """Make an attribute that lists integers."""
    return {1: [name], 8: list(values), 20: [7]}


@dataclass
class Graph:
    """A model whose nodes have one output each. A new one is empty."""

    nodes: list[Node] = field(default_factory=list)
    _constants: dict[str, Message] = field(default_factory=dict)
    _ends: Message = field(default_factory=dict)
    _model: Message = field(default_factory=lambda: {1: [7], 8: [{2: [11]}]})

    @classmethod
    def decode(cls, data: bytes) -> Self:
        """Read a model, without the `Identity` nodes inside it."""
        model = decode(data)
        graph = decode(model.pop(7)[0])
        results = {_text(decode(output)[1][0]) for output in graph[12]}
        nodes: list[Node] = []
        aliases: dict[str, str] = {}
        for node in map(decode, graph[1]):
            inputs = [aliases.get(name, name) for name in map(_text, node[1])]
            operator, output = _text(node[4][0]), _text(node[2][0])
            if operator == "Identity" and output not in results:
                aliases[output] = inputs[0]
            else:
                nodes.append(Node(operator, inputs, output, node[5]))
        constants = {_text(tensor[8][0]): tensor for tensor in map(decode, graph[5])}
        return cls(nodes, constants, {11: graph[11], 12: graph[12]}, model)

    def __getitem__(self, name: str) -> Array:
        """Give a float32 constant."""
        tensor = self._constants[name]
        return np.frombuffer(tensor[9][0], "<f4").reshape(tensor[1])

    def __setitem__(self, name: str, array: Array) -> None:
        kind = _TYPES[array.dtype.name]
        self._constants[name] = {1: list(array.shape), 2: [kind], 8: [name], 9: [array.tobytes()]}

    def giving(self, outputs: Sequence[str]) -> Self:
        """Give a model with other outputs, which ends at the last of them."""
        last = max(index for index, node in enumerate(self.nodes) if node.output in outputs)
        ends = self._ends | {12: [{1: [name]} for name in outputs]}
        return replace(self, nodes=self.nodes[: last + 1], _ends=ends)

    def encode(self) -> bytes:
        """Write the model, without the constants that no node uses."""
        nodes = [
            {1: n.inputs, 2: [n.output], 4: [n.operator], 5: n.attributes, 7: [n.domain]}
            for n in self.nodes
        ]
        used = {name for node in self.nodes for name in node.inputs}
        constants = [tensor for name, tensor in self._constants.items() if name in used]
        graph = {1: nodes, 2: ["graph"], 5: constants, **self._ends}
        return encode(self._model | {7: [graph], 8: [*self._model[8], {1: [RUNTIME], 2: [1]}]})


def _text(view: memoryview) -> str:
    return str(view, "utf-8")
