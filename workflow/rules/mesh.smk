rule mesh:
    """Build a mesh, check its quality and export it."""
    input:
        session.needs("mesh"),
    output:
        session.output("mesh"),
    log:
        session.log("mesh"),
    priority: 2
    conda:
        "environment.yaml"
    resources:
        mem_mb=session.memory("mesh"),
        runtime=session.runtime("mesh"),
    params:
        step=session.step("mesh"),
    shell:
        SHELL


rule draw_mesh:
    """Draw a mesh and its quality."""
    input:
        session.needs("draw_mesh"),
    output:
        session.output("draw_mesh"),
    log:
        session.log("draw_mesh"),
    localrule: session.light
    conda:
        "environment.yaml"
    resources:
        mem_mb=session.memory("draw_mesh"),
        runtime=session.runtime("draw_mesh"),
    params:
        step=session.step("draw_mesh"),
    shell:
        SHELL
