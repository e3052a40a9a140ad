// The search runs in a Worker, which browsers refuse to start from a file: address. There it runs
// in a hidden frame instead, so that the manual can be searched straight from the disk.
if (location.protocol === "file:") {
    window.Worker = class extends EventTarget {
        constructor(url) {
            super();
            const frame = document.createElement("iframe");
            frame.hidden = true;
            document.body.append(frame);
            this.scope = frame.contentWindow;
            this.scope.postMessage = data => this.dispatchEvent(new MessageEvent("message", {data}));
            const script = this.scope.document.createElement("script");
            this.loaded = new Promise(resolve => (script.onload = resolve));
            script.src = url;
            this.scope.document.head.append(script);
        }

        postMessage(data) {
            this.loaded.then(() => this.scope.dispatchEvent(new MessageEvent("message", {data})));
        }
    };
}
