-- local_site, instance and the sort enum are shortened. person holds people from every server; local_user only those who sign in here.
create table __diesel_schema_migrations (version varchar(50) primary key, run_on timestamp not null default current_timestamp);
create type sort_type_enum as enum ('Active', 'Hot', 'New', 'Old');
create type listing_type_enum as enum ('All', 'Local', 'Subscribed', 'ModeratorView');
create type post_listing_mode_enum as enum ('List', 'Card', 'SmallCard');
create type registration_mode_enum as enum ('Closed', 'RequireApplication', 'Open');
create table instance (id serial primary key, domain varchar(255) not null unique);
create table local_site (
  id serial primary key, site_id int not null unique, require_email_verification boolean not null default false,
  registration_mode registration_mode_enum not null default 'RequireApplication');
create table person (
  id serial primary key, name varchar(255) not null, display_name varchar(255), avatar text, banned boolean not null default false,
  published timestamptz not null default now(), updated timestamptz, actor_id varchar(255) not null unique, bio text,
  local boolean not null default true, private_key text, public_key text not null, last_refreshed_at timestamptz not null default now(),
  banner text, deleted boolean not null default false, inbox_url varchar(255) not null, shared_inbox_url varchar(255), matrix_user_id text,
  bot_account boolean not null default false, ban_expires timestamptz, instance_id int not null references instance on update cascade on delete cascade);
create table local_user (
  id serial primary key, person_id int not null unique references person on update cascade on delete cascade, password_encrypted text not null,
  email text unique, show_nsfw boolean not null default false, theme text not null default 'browser',
  default_sort_type sort_type_enum not null default 'Active', default_listing_type listing_type_enum not null default 'Local',
  interface_language varchar(20) not null default 'browser', show_avatars boolean not null default true,
  send_notifications_to_email boolean not null default false, show_scores boolean not null default true,
  show_bot_accounts boolean not null default true, show_read_posts boolean not null default true, email_verified boolean not null default false,
  accepted_application boolean not null default false, totp_2fa_secret text, open_links_in_new_tab boolean not null default false,
  blur_nsfw boolean not null default true, auto_expand boolean not null default false, infinite_scroll_enabled boolean not null default false,
  admin boolean not null default false, post_listing_mode post_listing_mode_enum not null default 'List',
  totp_2fa_enabled boolean not null default false, enable_keyboard_navigation boolean not null default false,
  enable_animated_images boolean not null default true, collapse_bot_comments boolean not null default false,
  last_donation_notification timestamptz not null default now());
create table login_token (
  token text primary key, user_id int not null references local_user on update cascade on delete cascade,
  published timestamptz not null default now(), ip text, user_agent text);
create table password_reset_request (
  id serial primary key, token text not null, published timestamptz not null default now(),
  local_user_id int not null references local_user on update cascade on delete cascade);
create table email_verification (
  id serial primary key, local_user_id int not null references local_user on update cascade on delete cascade, email text not null,
  verification_token text not null, published timestamptz not null default now());
create table registration_application (
  id serial primary key, local_user_id int not null unique references local_user on update cascade on delete cascade, answer text not null,
  admin_id int references person on update cascade on delete cascade, deny_reason text, published timestamptz not null default now());
create table post_saved (
  post_id int not null, person_id int not null references person on update cascade on delete cascade,
  published timestamptz not null default now(), primary key (person_id, post_id));

insert into __diesel_schema_migrations (version) values ('00000000000000');
insert into instance values (1, 'example.com'), (2, 'far.example.com');
insert into local_site values (1, 1, true, 'RequireApplication');
insert into person (id, name, instance_id, banned, deleted, local, actor_id, inbox_url, public_key, private_key)
select *, home = 1, 'https://example.com/u/' || name, 'https://example.com/u/' || name || '/inbox', 'public-' || name, case home when 1 then 'private-' || name end
from (values (1, 'visitor', 2, false, false), (2, 'ana', 1, false, false), (3, 'ben', 1, false, false), (4, 'cleo', 1, true, false),
  (5, 'dev', 1, false, true), (6, 'eli', 1, false, false), (7, 'fay', 1, false, false)) v (id, name, home);
-- Dev deleted his account, which took away his address.
insert into local_user (id, person_id, email, email_verified, accepted_application, admin, password_encrypted) values
  (1, 2, 'ana@example.com', true, true, false, '$2b$12$UdMX2mLS.rodkxec7RbBh.Opy8iiYYfdCDUfkbjm1z.USdPJMLJ4C'),
  (2, 3, 'ben@example.com', true, true, true, '$2b$12$fBR7ZS90.uLPCzTKMiQnhelhCObqU/7zG9UXJ9Zhc8PzpgPLVQ3Ei'),
  (3, 4, 'cleo@example.com', true, true, false, '$2b$12$OGrkxCHQFBOyE2Ac.ZOcm.0gvTGGD9.LXtj53gAz/WL7ywjS.vxxq'),
  (4, 5, null, true, true, false, '$2b$12$SfEZ1LpcfTUn3lZyzVPlwOTDF5b8ZL3Yy3TEXkvAdzAKFMKKYwgvS'),
  (5, 6, 'eli@example.com', false, true, false, '$2b$12$iklVgAMWNc1ijT/lNhwk5OT4Qr0erJnq/U6VJXZ447GbbGSHwCIxS'),
  (6, 7, 'fay@example.com', true, false, false, '$2b$12$2EhOENZ93tQHCBungqdBjOFhnH2fBpJPZiwi7/QKHWInwo/G.aVLS');
update local_user set totp_2fa_enabled = true, totp_2fa_secret = 'MFXGCLLTMVRXEZLU' where id = 1;
insert into login_token (token, user_id, ip, user_agent) values
  ('jwt.of-ana.one', 1, '192.0.2.1', 'Firefox'), ('jwt.of-ana.two', 1, '192.0.2.3', 'Phone'), ('jwt.of-ben.one', 2, '192.0.2.2', 'Safari');
insert into password_reset_request (token, local_user_id) values (gen_random_uuid(), 1), (gen_random_uuid(), 2);
insert into email_verification (local_user_id, email, verification_token) values (5, 'eli@example.com', gen_random_uuid());
insert into registration_application (local_user_id, answer, admin_id) values (1, 'I like boats', 3), (6, 'Let me in', null);
insert into post_saved (post_id, person_id) values (12, 2);
