"""Find the cheapest of a lab's options that makes a chamber pass. See docs/improve.md.

An *option* is a change to the chamber with a price, and a *choice* is a set of options. Start
reading at ``running.improve``.
"""
