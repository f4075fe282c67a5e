namespace Fusion.Cli;

/// <summary>Which running service to talk to, if any.</summary>
internal sealed class UrlOptions
{
    private readonly Option<string> _url = new("--url")
    {
        Description = "A running fusion serve, such as http://127.0.0.1:8080.",
        HelpName = "URL",
    };
    private readonly Option<string> _token = new("--token")
    {
        Description = "The service's token, if it has one. FUSION_TOKEN keeps it off the command line.",
        HelpName = "TEXT",
    };

    public IEnumerable<Option> All => [_url, _token];

    /// <summary>Null if <c>--url</c> is not given.</summary>
    public ServiceClient? Open(ParseResult parsed, Terminal terminal)
    {
        if (parsed.GetValue(_url) is not { } text)
        {
            return null;
        }

        if (!Uri.TryCreate(text, UriKind.Absolute, out Uri? url) || url.Scheme is not ("http" or "https"))
        {
            throw new InputException(_url.Name, $"\"{text}\" is not an address such as http://127.0.0.1:8080");
        }

        return new(url, parsed.GetValue(_token)) { Waiting = terminal.Notice };
    }
}
