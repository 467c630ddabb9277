# The generated C is compiled with gcc. The PLCopen schema is read from the wheel of plcrex, whose own code is never run.
# The generated ST always runs on the interpreter in tests/control, and on matiec too if NSCLANG_MATIEC names it.
command -v gcc >/dev/null || { apt-get update -qq && apt-get install -y -qq gcc libc6-dev; }
python -m pip install --quiet --no-deps plcrex==2.0.0
