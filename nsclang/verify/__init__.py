"""Checks a finished supervisor on its closed loop. Shares no fixpoint with synthesis."""
