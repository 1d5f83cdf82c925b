package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

func uploadsCommand() *cobra.Command {
	r := new(remote)
	command := r.group("uploads", "Keep large tables on a server, for scenarios to name as {upload: NAME}")
	command.AddCommand(
		r.command("add FILE", "Upload a table, and print its name", addUpload),
		r.command("list", "List uploads, the newest first", listUploads),
		r.command("delete NAME", "Forget an upload", deleteUpload))
	return command
}

func addUpload(ctx context.Context, c jobCall) error {
	table := new(commonv1.Table)
	if err := attachFile(table, c.args[0]); err != nil {
		return err
	}
	upload, err := c.CreateUpload(ctx, &jobsv1.CreateUploadRequest{Table: table})
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(c.stdout, text.Printable(upload.GetName()))
	return err
}

// listUploads prints every page of the list.
func listUploads(ctx context.Context, c jobCall) error {
	rows := [][]string{{"name", "file", "size", "uploaded"}}
	token := ""
	for {
		page, err := c.ListUploads(ctx, &jobsv1.ListUploadsRequest{PageToken: token})
		if err != nil {
			return err
		}
		for _, u := range page.GetUploads() {
			size := humanize.IBytes(uint64(u.GetSizeBytes()))
			rows = append(rows, []string{u.GetName(), u.GetFilename(), size, localTime(u.GetCreateTime())})
		}
		token = page.GetNextPageToken()
		if token == "" {
			break
		}
	}
	_, err := fmt.Fprint(c.stdout, columns(rows))
	return err
}

// deleteUpload takes a name with or without its prefix.
func deleteUpload(ctx context.Context, c jobCall) error {
	name := "uploads/" + strings.TrimPrefix(c.args[0], "uploads/")
	_, err := c.DeleteUpload(ctx, &jobsv1.DeleteUploadRequest{Name: name})
	return err
}
