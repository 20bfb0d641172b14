flow_solver=@FLOW_SOLVER@
heat_solver=@HEAT_SOLVER@
regions=

# openfoam.org compiles the thermal law of turbulent walls. This says before the flow is solved
# whether it will be able to.
require_compiler() {
    grep -qs codedMixed heat/0/T || return 0
    if (($(id -u) == 0)); then
        echo "The heated walls are coded conditions, which openfoam.org does not compile for root."
        echo "Run as another user (in Docker, with --user), or use openfoam.com or the built-in solver."
        exit 1
    elif ! command -v wmake >/dev/null; then
        echo "The heated walls are coded conditions, which need wmake, and it is not on the path."
        echo "Install OpenFOAM's build tools, or use openfoam.com or the built-in solver."
        exit 1
    fi
}

step_mesh() {
    require_compiler
    rm -f log.mesh
    foam . log.mesh checkMesh -constant
}

step_flow() {
    require_compiler
    rm -f system/stop finished
    solve . log.flow "$flow_solver"
}

# One more iteration, with the pressure solved tightly, so that the flows add up.
step_close() {
    cp system/closing system/stop
    rm -f log.close
    solve . log.close "$flow_solver"
    rm system/stop
    gather .
}

# The temperature, on the finished flow.
step_heat() {
    (cd heat && rm -rf [1-9]* processor* system/stop)
    rm -rf heat/constant/polyMesh
    ln -s ../../constant/polyMesh heat/constant/polyMesh
    copy "$(latest .)" heat/0 U p phi nut k omega epsilon
    solve heat log.heat "$heat_solver"
    gather heat
}

# In a periodic flow between walls at one temperature, renew the jump across the period.
step_jump() {
    (cd heat && LC_ALL=C awk -f next_jump.awk constant/period constant/jump "$(latest .)/T")
}

step_finish() {
    if [[ -d heat ]]; then copy "heat/$(latest heat)" "$(latest .)" T alphat; fi
    touch finished
}
