// The search takes a leading hyphen to mean "without", so a flag such as --lead-ms would find nothing.
{
    const post = Worker.prototype.postMessage;
    Worker.prototype.postMessage = function (message) {
        const isQuery = typeof message.data === "string";
        post.call(this, isQuery ? {...message, data: message.data.replace(/(^|\s)--/g, "$1")} : message);
    };
}
