namespace Fusion.Cli;

/// <summary>
/// One paper's experiments. <see cref="ReproduceCommand"/> lists them.
/// </summary>
internal interface IPaper
{
    /// <summary>The word that names it on the command line.</summary>
    string Name { get; }

    /// <summary>The authors, year and title.</summary>
    string Citation { get; }

    /// <summary>Runs the experiments, and adds their figures, plots and notes to <paramref name="run"/>.</summary>
    Task ReproduceAsync(Reproduction run, CancellationToken cancel);
}
