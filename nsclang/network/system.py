"""A model's graphs, ready to be visited."""

from nsclang.automata.alphabet import Alphabet
from nsclang.automata.graph import Graph
from nsclang.automata.product import Product
from nsclang.model.flat import Model
from nsclang.network import networked


class System:
    """What a supervisor faces: Π, or just G ‖ R⊥ in a model without channels. Capacities must have been filled in."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.alphabet = Alphabet(model)
        self.plant = Product(model, self.alphabet, model.requirements)
        self.networked = networked.networked_plant(self.plant, self.alphabet, model.network) if model.network else None
        self.graph: Graph = self.networked or self.plant

    def describe(self, state: int) -> str:
        return networked.describe(self.networked, state) if self.networked else self.plant.describe(state)
