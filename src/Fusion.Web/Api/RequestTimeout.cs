using Microsoft.AspNetCore.Http;

namespace Fusion.Web;

/// <summary>
/// An actor is asked until it answers, which in an outage may take long. This filter gives up on a GET whose handler
/// takes a cancellation token, with a 503. Writes and downloads of the log wait.
/// </summary>
internal static class RequestTimeout
{
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(30);

    public static async ValueTask<object?> FilterAsync(
        EndpointFilterInvocationContext context,
        EndpointFilterDelegate next
    )
    {
        HttpContext http = context.HttpContext;
        if (!HttpMethods.IsGet(http.Request.Method) || IndexOfToken(context.Arguments) is not { } tokenIndex)
        {
            return await next(context);
        }

        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted);
        timeout.CancelAfter(Limit);
        context.Arguments[tokenIndex] = timeout.Token;
        try
        {
            return await next(context);
        }
        catch (OperationCanceledException) when (!http.RequestAborted.IsCancellationRequested)
        {
            throw new TimeoutException(
                $"no answer within {Limit.TotalSeconds} s; /health says what the service is waiting for"
            );
        }
    }

    private static int? IndexOfToken(IList<object?> arguments)
    {
        for (int i = 0; i < arguments.Count; i++)
        {
            if (arguments[i] is CancellationToken)
            {
                return i;
            }
        }

        return null;
    }
}
