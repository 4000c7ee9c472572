rule room:
    """Fits linings to their datasheets, and varies their materials."""
    input:
        unpack(graph.request("rooms")),
    output:
        answer=layout.ANSWER.format(kind="rooms", key="{key}"),
    log:
        "results/.logs/.physics/room-{key}.log",
    wildcard_constraints:
        **NAMES,
    resources:
        mem_mb=500,
        runtime=10,
    params:
        command=command("room"),
        subject=graph.subject,
    message:
        "Working out the lining of {params.subject}"
    shell:
        "{params.command:q} --log={log:q}"


rule solve:
    """One full-wave solution, for all campaigns in a chamber."""
    input:
        unpack(graph.request("solutions")),
    output:
        answer=layout.ANSWER.format(kind="solutions", key="{key}"),
    log:
        "results/.logs/.physics/solve-{key}.log",
    wildcard_constraints:
        **NAMES,
    threads: 4
    resources:
        mem_mb=4000,
        runtime=120,
    params:
        command=command("solve"),
        subject=graph.subject,
    message:
        "Solving {params.subject} at low frequencies"
    shell:
        "{params.command:q} --log={log:q}"


rule model:
    """One model, for all campaigns with the same room, geometry and frequencies."""
    input:
        unpack(graph.request("models")),
    output:
        answer=layout.ANSWER.format(kind="models", key="{key}"),
    log:
        "results/.logs/.physics/model-{key}.log",
    wildcard_constraints:
        **NAMES,
    resources:
        mem_mb=500,
        runtime=30,
    params:
        command=command("model"),
        subject=graph.subject,
    message:
        "Modelling {params.subject}"
    shell:
        "{params.command:q} --log={log:q}"


rule coupling:
    """The mutual impedance of wire antennas."""
    input:
        unpack(graph.request("couplings")),
    output:
        answer=layout.ANSWER.format(kind="couplings", key="{key}"),
    log:
        "results/.logs/.physics/coupling-{key}.log",
    wildcard_constraints:
        **NAMES,
    resources:
        mem_mb=500,
        runtime=30,
    params:
        command=command("coupling"),
        subject=graph.subject,
    message:
        "Computing the antennas' coupling for {params.subject}"
    shell:
        "{params.command:q} --log={log:q}"
