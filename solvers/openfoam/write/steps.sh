flow_solver=@FLOW_SOLVER@
heat_solver=@HEAT_SOLVER@
regions=

step_mesh() {
    rm -f log.mesh
    foam . log.mesh checkMesh -constant
}

step_flow() {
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
