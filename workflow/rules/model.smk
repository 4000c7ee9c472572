rule room:
    input:
        WORK + "/rooms/{key}.request.npz",
    output:
        WORK + "/rooms/{key}.npz",
    resources:
        mem_mb=500,
        runtime=10,
    message:
        "Working out a chamber's linings"
    shell:
        STAGE


rule solve:
    input:
        WORK + "/solutions/{key}.request.npz",
        needs,
    output:
        WORK + "/solutions/{key}.npz",
    threads: 4
    resources:
        mem_mb=4000,
        runtime=120,
    message:
        "Solving a chamber at low frequencies, once for all its campaigns"
    shell:
        STAGE


rule model:
    input:
        WORK + "/models/{key}.request.npz",
        needs,
    output:
        WORK + "/models/{key}.npz",
    resources:
        mem_mb=500,
        runtime=30,
    message:
        "Modelling {wildcards.key}"
    shell:
        STAGE


rule coupling:
    input:
        WORK + "/couplings/{key}.request.npz",
    output:
        WORK + "/couplings/{key}.npz",
    resources:
        mem_mb=500,
        runtime=30,
    message:
        "Computing the antennas' mutual impedance"
    shell:
        STAGE
