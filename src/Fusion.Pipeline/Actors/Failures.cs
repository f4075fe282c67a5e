namespace Fusion.Pipeline;

/// <summary>
/// Carries an exception from an actor to its asker, and tells a fault of the code from a passing one.
/// </summary>
internal static class Failures
{
    /// <summary>
    /// Whether the same input would fail in the same way again. Such a step is left out and reported, or it would hold
    /// up all tracking. Any other is tried again.
    /// </summary>
    public static bool IsLasting(Exception error) =>
        (error is AggregateException ? error.GetBaseException() : error)
            is not (IOException or TimeoutException or OperationCanceledException or OutOfMemoryException);

    public static V1.Failure Of(Exception error) =>
        new() { Reason = IsLasting(error) ? error.ToString() : error.Message, Passing = !IsLasting(error) };

    public static Exception ToException(this V1.Failure failure) =>
        failure.Passing ? new IOException(failure.Reason) : new InvalidOperationException(failure.Reason);

    /// <summary>The answer, or else the failure as a reply.</summary>
    public static async Task<object> OrAsync(Func<Task<object>> answer)
    {
        try
        {
            return await answer();
        }
        catch (Exception error)
        {
            return Of(error);
        }
    }
}
