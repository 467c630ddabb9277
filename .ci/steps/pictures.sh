# nsclang needs no `dot` program, but a test has it draw our DOT.
command -v dot >/dev/null || { apt-get update -qq && apt-get install -y -qq graphviz; }
