"""Supremica modules for tests, with expressions written in Python's syntax."""

import ast
from xml.sax.saxutils import quoteattr

_OPERATORS = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Div: "/",
    ast.Mod: "%",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.Gt: ">",
    ast.And: "&",
    ast.Or: "|",
    ast.MatMult: "..",
}


def expression(text):
    """`0 @ 3` is a range, and `~x` is the next value of `x`."""
    return _xml(ast.parse(text).body[0])


def _binary(symbol, left, right):
    return f"<BinaryExpression Operator={quoteattr(symbol)}>{_xml(left)}{_xml(right)}</BinaryExpression>"


def _xml(node):
    match node:
        case ast.Expr():
            return _xml(node.value)
        case ast.Constant(value=int()):
            return f'<IntConstant Value="{node.value}"/>'
        case ast.Constant(value=name) | ast.Name(id=name):
            return f'<SimpleIdentifier Name="{name}"/>'
        case ast.Subscript():
            return f'<IndexedIdentifier Name="{node.value.id}">{_xml(node.slice)}</IndexedIdentifier>'
        case ast.Set():
            return f"<EnumSetExpression>{''.join(map(_xml, node.elts))}</EnumSetExpression>"
        case ast.UnaryOp():
            symbol = {ast.Not: "!", ast.USub: "-", ast.Invert: "'"}[type(node.op)]
            return f'<UnaryExpression Operator="{symbol}">{_xml(node.operand)}</UnaryExpression>'
        case ast.Assign():
            return _binary("=", node.targets[0], node.value)
        case ast.AugAssign():
            return _binary(_OPERATORS[type(node.op)] + "=", node.target, node.value)
        case ast.Compare():
            return _binary(_OPERATORS[type(node.ops[0])], node.left, node.comparators[0])
        case ast.BoolOp():
            return _binary(_OPERATORS[type(node.op)], *node.values)
    return _binary(_OPERATORS[type(node.op)], node.left, node.right)


def labels(text):
    return "".join(expression(repr(word) if word.startswith(":") else word) for word in text.split())


def edge(source, events, target, guard=None, *actions):
    block = f"<Guards>{expression(guard)}</Guards>" if guard else ""
    block += f"<Actions>{''.join(map(expression, actions))}</Actions>" if actions else ""
    block = f"<GuardActionBlock>{block}</GuardActionBlock>" if block else ""
    return f'\n<Edge Source="{source}" Target="{target}"><LabelBlock>{labels(events)}</LabelBlock>{block}</Edge>'


def component(name, kind, states, *edges, blocked="", groups=""):
    """The first state is initial. One that ends in `*` is marked, and one that ends in `!` is forbidden."""
    nodes = "".join(
        f'<SimpleNode Name="{state.rstrip("*!")}" Initial="{str(not position).lower()}"><EventList>'
        f"{labels(':accepting ' * ('*' in state) + ':forbidden' * ('!' in state))}</EventList></SimpleNode>"
        for position, state in enumerate(states.split())
    )
    graph = f"<LabelBlock>{labels(blocked)}</LabelBlock><NodeList>{nodes}{groups}</NodeList>"
    graph += f"<EdgeList>{''.join(edges)}</EdgeList>"
    return f'<SimpleComponent Kind="{kind}" Name="{name}"><Graph>{graph}</Graph></SimpleComponent>'


def variable(name, values, initial, marked=None):
    marking = f"<VariableMarking>{labels(':accepting')}{expression(marked)}</VariableMarking>" if marked else ""
    return (
        f'<VariableComponent Name="{name}"><VariableRange>{expression(values)}</VariableRange>'
        f"<VariableInitial>{expression(initial)}</VariableInitial>{marking}</VariableComponent>"
    )


def module(*components, before="", events=""):
    """It declares `a`, `b` and `c` controllable and `u` uncontrollable."""
    events += "".join(f'<EventDecl Kind="{"UN" * (e == "u")}CONTROLLABLE" Name="{e}"/>' for e in "abcu")
    lists = f"<EventDeclList>{events}</EventDeclList><ComponentList>{''.join(components)}</ComponentList>"
    return f'<Module Name="m">{before}{lists}</Module>'
