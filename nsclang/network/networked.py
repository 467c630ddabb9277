"""Π, the plant between its two channels: (G ‖ R⊥ ‖ control channel) ‖ observation channel."""

from nsclang.automata.alphabet import TICK_LABEL, Alphabet
from nsclang.automata.composition import Composition, Left
from nsclang.automata.product import Product
from nsclang.model.flat import Network
from nsclang.network.channel import ChannelGraph

CommandedPlant = Composition[Product, ChannelGraph]
NetworkedPlant = Composition[CommandedPlant, ChannelGraph]


def networked_plant(plant: Product, alphabet: Alphabet, network: Network) -> NetworkedPlant:
    """The network's capacities must have been filled in."""
    commands = {alphabet.event_of(label): label for label in alphabet.commands}
    observations = {alphabet.event_of(label): label for label in alphabet.observations}
    control = ChannelGraph(
        "contents of the control channel",
        alphabet,
        network.control,
        puts=commands,
        takes={event: event for event in commands},
        lapses=True,
    )
    observation = ChannelGraph(
        "contents of the observation channel",
        alphabet,
        network.observation,
        puts={event: event for event in observations},
        takes=observations,
        lapses=False,
    )
    # Forcing happens at the plant: a command that has arrived for a forcible event is an order.
    preempted = {"nothing": [], "tick": [TICK_LABEL], "all": [TICK_LABEL, *alphabet.uncontrollable]}[network.preempts]
    commanded = Composition(
        "states of the plant with its control channel",
        plant,
        control,
        len(alphabet),
        shared=[TICK_LABEL, *commands],
        urgent=alphabet.forcible.intersection(commands),
        yielding=preempted,
    )
    return observed(commanded, observation, alphabet)


def observed(commanded: Left, channel: ChannelGraph, alphabet: Alphabet) -> Composition[Left, ChannelGraph]:
    shared = [TICK_LABEL, *map(alphabet.event_of, alphabet.observations)]
    return Composition("networked states", commanded, channel, len(alphabet), shared)


def describe(networked: NetworkedPlant, state: int) -> str:
    """The plant's state, then a line for each channel that is not empty."""
    commanded = networked.left_state(state)
    lines = [networked.left.left.describe(networked.left.left_state(commanded))]
    for suffix, name, channel, contents in (
        ("!", "commands", networked.left.right, networked.left.right_state(commanded)),
        ("?", "observations", networked.right, networked.right_state(state)),
    ):
        lines.append(" ".join(f"({event}{suffix}, {counter})" for event, counter in channel.in_transit(contents)))
        if channel.losses(contents):
            lines.append(f"{name} lost: {channel.losses(contents)}")
    return "\n".join(filter(None, lines))
