namespace Fusion.Tests;

/// <summary>
/// The environment variables that turn on the tests which need more than the .NET SDK. <c>.ci/run</c> sets them all.
/// </summary>
public static class Needs
{
    /// <summary>The folder of real and independently made data.</summary>
    public const string Data = "FUSION_TEST_DATA";

    /// <summary>The folder of PostgreSQL's server programs.</summary>
    public const string Postgres = "FUSION_TEST_POSTGRES";

    /// <summary>The path of kcat; protoc must be on the PATH too.</summary>
    public const string Kcat = "FUSION_TEST_KCAT";

    /// <summary>The path of Chromium.</summary>
    public const string Browser = "FUSION_TEST_BROWSER";

    /// <summary>The path of promtool.</summary>
    public const string Promtool = "FUSION_TEST_PROMTOOL";

    /// <summary>The path of git, for the slow tests that clone, pack and install what is committed.</summary>
    public const string Git = "FUSION_TEST_GIT";

    public static string Value(string variable) => Environment.GetEnvironmentVariable(variable) ?? "";

    internal static string? Skip(string[] variables) =>
        variables.FirstOrDefault(variable => Value(variable).Length == 0) is { } unset
            ? $"set {unset} to run this"
            : null;
}

/// <summary>A test that is skipped unless some of the <see cref="Needs"/> variables are set.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class NeedsFactAttribute : FactAttribute
{
    public NeedsFactAttribute(params string[] variables) => Skip = Needs.Skip(variables);
}

/// <inheritdoc cref="NeedsFactAttribute"/>
[AttributeUsage(AttributeTargets.Method)]
public sealed class NeedsTheoryAttribute : TheoryAttribute
{
    public NeedsTheoryAttribute(params string[] variables) => Skip = Needs.Skip(variables);
}
