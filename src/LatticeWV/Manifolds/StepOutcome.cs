namespace LatticeWV.Manifolds;

/// <summary>How a step of the molecular dynamics ended. None of these is an error.</summary>
internal enum StepOutcome
{
    Taken,

    /// <summary>A flow blew up, or ran into a zero of exp(−S).</summary>
    Diverged,

    /// <summary>An iteration did not converge.</summary>
    Unconverged,

    /// <summary>The step back did not return.</summary>
    Irreversible,

    /// <summary>The step ended beyond a wall of the worldvolume.</summary>
    Outside,
}
