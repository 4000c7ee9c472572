rule draw_figures:
    """Draws all of a campaign's figures in one process."""
    input:
        graph.rerun_if_left_over(layout.DRAWN),
        unpack(graph.of_campaign("measured", "assessment", "datasets", "room", "solution")),
    output:
        drawn=temp(directory(layout.DRAWN)),
    log:
        "results/.logs/{chamber}/{campaign}/draw_figures.log",
    wildcard_constraints:
        **NAMES,
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("draw_figures"),
    message:
        "Drawing {wildcards.campaign}"
    shell:
        "{params.command:q} --log={log:q}"


rule plot:
    """Publishes one polarization's comparison, or its field map."""
    input:
        rerun_unless_current(layout.FIGURE_RECORD),
        unpack(graph.of_campaign("drawn", "datasets")),
    output:
        figure=update(layout.FIGURE),
        record=layout.FIGURE_RECORD,
    log:
        "results/.logs/{chamber}/{campaign}/plot-{figure}.log",
    wildcard_constraints:
        **NAMES,
        figure=layout.FIGURE_NAMES,
    localrule: True
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("plot"),
    message:
        "Saving the figures of {wildcards.campaign}"
    shell:
        "{params.command:q} --log={log:q}"


rule plot_room:
    """Publishes the drawing of the room and the antennas."""
    input:
        rerun_unless_current(layout.FIGURE_RECORD),
        unpack(graph.of_campaign("drawn", "measured", "room")),
    output:
        figure=update(layout.FIGURE),
        record=layout.FIGURE_RECORD,
    log:
        "results/.logs/{chamber}/{campaign}/plot-{figure}.log",
    wildcard_constraints:
        **NAMES,
        figure="room",
    localrule: True
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("plot"),
    message:
        "Saving the figures of {wildcards.campaign}"
    shell:
        "{params.command:q} --log={log:q}"


rule plot_lining:
    """Draws the reflection of a chamber's linings."""
    input:
        rerun_unless_current(layout.LINING_RECORD),
        unpack(graph.lining),
    output:
        figure=update(layout.LINING),
        record=layout.LINING_RECORD,
    log:
        "results/.logs/{chamber}/plot_lining.log",
    wildcard_constraints:
        **NAMES,
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("plot_lining"),
    message:
        "Drawing the lining of {wildcards.chamber}"
    shell:
        "{params.command:q} --log={log:q}"
