using Fusion.Release.Tests;

// What .ci/freeze runs.
if (args is not ([] or ["--anew"]))
{
    await Console.Error.WriteLineAsync("usage: .ci/freeze [--anew]");
    return 2;
}

bool anew = args.Length > 0;
foreach (var (name, read) in Surface.Lists)
{
    string[] kept = anew ? [] : await File.ReadAllLinesAsync(FrozenFiles.List(name)),
        lines = [.. kept.Union(await read()).Order(StringComparer.Ordinal)];
    await File.WriteAllTextAsync(FrozenFiles.List(name), string.Concat(lines.Select(line => line + "\n")));
    Console.WriteLine($"{name}.txt: {lines.Length} lines, {lines.Length - kept.Length} of them new");
}

await File.WriteAllTextAsync(
    CommandReference.Page,
    CommandReference.Rewrite(await File.ReadAllTextAsync(CommandReference.Page))
);
string stored = FrozenFiles.Stored(FrozenFiles.Version);
if (anew || !File.Exists(stored))
{
    await StoredSample.WriteAsync(stored);
    Console.WriteLine($"{Path.GetFileName(stored)}: {new FileInfo(stored).Length:N0} bytes");
}

return 0;
