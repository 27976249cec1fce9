using System.Collections.Concurrent;
using Cbo.UserCode;
using PuppeteerSharp;

namespace Cbo.Node.Tests.Harness;

/// <summary>A test that needs chromium. It is skipped without it, except with CI=true, where it runs and fails.</summary>
public sealed class ChromiumFactAttribute : FactAttribute
{
    public ChromiumFactAttribute() =>
        Skip = Chromium.Program is null && Environment.GetEnvironmentVariable("CI") != "true" ? Chromium.Missing : null;
}

/// <summary>One tab of a headless browser with a new profile, which can reach nothing but files and 127.0.0.1.</summary>
internal sealed class Chromium : IAsyncDisposable
{
    public const string Missing = "chromium is not on the PATH.";

    private static readonly string[] Flags =
    [
        "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
        "--disable-sync", "--no-proxy-server", "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",
    ];

    private readonly IBrowser _browser;

    private Chromium(IBrowser browser, IPage page)
    {
        (_browser, Page) = (browser, page);
        page.DefaultTimeout = page.DefaultNavigationTimeout = Patience;
        page.Request += (_, sent) => Requests.Enqueue(sent.Request.Url);
        page.PageError += (_, error) => Errors.Enqueue(error.Message);
    }

    public static string? Program { get; } = Executables.Find("chromium");

    public IPage Page { get; }

    /// <summary>Every address that the tab asked for.</summary>
    public ConcurrentQueue<string> Requests { get; } = [];

    /// <summary>Exceptions that the page's scripts did not catch.</summary>
    public ConcurrentQueue<string> Errors { get; } = [];

    private static int Patience => (int)Eventually.Patience.TotalMilliseconds;

    public static async Task<Chromium> OpenAsync(string url, string downloads)
    {
        var browser = await Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = Program ?? throw new InvalidOperationException(Missing),
            Args = Environment.IsPrivilegedProcess ? [.. Flags, "--no-sandbox"] : Flags,
            DefaultViewport = new() { Width = 1400, Height = 1000 },
            Timeout = Patience,
        });
        try
        {
            var chromium = new Chromium(browser, await browser.NewPageAsync());
            await chromium.Page.Client.SendAsync(
                "Browser.setDownloadBehavior", new { behavior = "allow", downloadPath = downloads });
            await chromium.Page.GoToAsync(url);
            return chromium;
        }
        catch
        {
            await browser.DisposeAsync();
            throw;
        }
    }

    /// <summary>What a reader can see of the first such element.</summary>
    public Task<string> TextOf(string selector) => Page.EvaluateFunctionAsync<string>(
        "selector => { const found = document.querySelector(selector); return found?.checkVisibility() ? found.innerText : ''; }",
        selector);

    public Task<int> CountOf(string selector) =>
        Page.EvaluateFunctionAsync<int>("selector => document.querySelectorAll(selector).length", selector);

    public Task Shows(string selector, string text)
    {
        var seen = "";
        return Eventually.Holds(
            async () => (seen = await TextOf(selector)).Contains(text),
            () => $"'{text}' in {selector}, which shows '{seen}'. {string.Join(' ', Errors)}");
    }

    public async Task Click(string selector)
    {
        await Page.WaitForSelectorAsync(selector, new() { Visible = true });
        await Page.ClickAsync(selector);
    }

    public Task Fill(string selector, string text) =>
        Page.EvaluateFunctionAsync("(selector, text) => { document.querySelector(selector).value = text; }", selector, text);

    public Task<bool> ScrollsSideways() =>
        Page.EvaluateExpressionAsync<bool>("document.documentElement.scrollWidth > innerWidth");

    public ValueTask DisposeAsync() => _browser.DisposeAsync();
}
